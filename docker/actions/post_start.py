#!/usr/bin/python3
"""SONiC runs this when the container has started, and stops it again if this fails."""

from container import sync_feature_state

if __name__ == "__main__":
    sync_feature_state()
