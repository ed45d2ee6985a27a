"""What instruments recorded: weather stations and strong motion."""
