"""The flexible ramping product of a day-ahead market. Direction 0 is up, and 1 is down."""
