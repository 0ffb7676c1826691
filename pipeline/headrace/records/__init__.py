"""Files and web services to series and tables in SI."""
