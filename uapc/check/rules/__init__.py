"""The primitive rules of dL. `steps.py` says how one is written, and `table.py` lists them."""
