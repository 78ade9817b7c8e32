"""Steps, and the driver that runs them on workers. Start with steps.py."""
