"""What a model is written in: components, ports, declarations, expressions and statements."""
