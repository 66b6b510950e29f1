"""What a carer is told, and what they may ask of the rider."""
