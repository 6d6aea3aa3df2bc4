"""Welfare, revenue and regret under the prior: `measure`."""
