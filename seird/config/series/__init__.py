"""The one reader of a series by date or time, be it data, a curve or doses."""
