"""The preset `assessment`: a colony with stores, winter bees and pesticides. `_day` lists the steps of its day."""
