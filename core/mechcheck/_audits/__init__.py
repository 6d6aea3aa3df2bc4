"""From a mechanism, a claim and the user's options to an audit; and running a mechanism once."""
