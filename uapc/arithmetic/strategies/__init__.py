"""Ways to decide a query with Z3. combinators.py says what a strategy is."""
