"""Seeds slips into control loops, and counts how many of the flawed ones the audit warns of."""
