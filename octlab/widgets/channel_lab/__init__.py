"""The ChannelLab."""
