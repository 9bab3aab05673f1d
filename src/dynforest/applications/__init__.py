"""Problems on graphs and expressions, solved with the dynamic trees."""
