"""Answer the inputs of a project, for the app and the command line alike. Nothing here is public."""
