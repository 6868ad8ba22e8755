"""What the robot recorded: reading its logs and crash dumps, and making sense of them."""
