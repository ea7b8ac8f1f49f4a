"""Results as people and programs read them. Import the file that you need: this one loads none."""
