"""Who may do what: roles, personal links and teams."""
