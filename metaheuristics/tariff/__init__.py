"""Search algorithms written for the tariff problem alone."""
