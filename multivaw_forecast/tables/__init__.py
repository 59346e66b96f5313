"""From a user's file or data frame to checked labels, numbers and dates."""
