"""The one fold: a year's facts and rates in, accounts and postings out. Pure."""
