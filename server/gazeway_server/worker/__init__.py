"""The process that navigates, and the server's link to it."""
