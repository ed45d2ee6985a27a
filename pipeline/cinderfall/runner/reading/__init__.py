"""From the user's files to the buildings, facilities and curves that the stages take."""
