"""How likely the network is to miss its demand, and which components matter most."""
