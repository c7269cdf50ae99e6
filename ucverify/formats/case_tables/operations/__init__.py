"""The tables of storage, links, outages, reserve products and whatever else changes by period."""
