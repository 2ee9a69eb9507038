"""The committee's page as plain text and numbers, which the Overview and every report draw."""
