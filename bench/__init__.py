"""The studies behind the figures in docs/. Run them with bench/run."""
