"""Training an agent, and the folder that a training run keeps."""
