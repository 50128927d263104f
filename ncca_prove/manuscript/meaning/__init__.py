"""What a formula means with the definitions and the setting in force."""
