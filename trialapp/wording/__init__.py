"""The sentences and tables that screens, reports and commands share. All of it is plain text."""
