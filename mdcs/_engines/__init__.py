"""The engines that enumerate minimal d-cut-sets, and the choice between them."""
