"""What is built on a run or on its readers. Each folder serves one command."""
