"""What an owner has before any record: a table, monthly means, a survey, a gauging, a chart."""
