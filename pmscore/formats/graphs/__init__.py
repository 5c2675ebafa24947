"""Networks from GraphML, GML and lists of links."""
