"""The command line, the web server and the database round the navigation library."""
