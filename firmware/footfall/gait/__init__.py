"""What the foot is doing: gait phase, stance, motion class and steps."""
