"""Users' input and the stored form, as flat data. Nothing here knows a structure."""
