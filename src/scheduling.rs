//! Calendars, and capacities that change over time.
