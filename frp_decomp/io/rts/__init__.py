"""RTS-GMLC folders."""
