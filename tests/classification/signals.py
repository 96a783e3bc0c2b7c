def smooth_in_one_channel(rng, n_epochs, share=0.5, strength=0.3):
    """Class 1 has a smoother second channel."""
    X = rng.normal(size=(n_epochs, 3, 130))
    y = (rng.random(n_epochs) < share).astype(int)
    X[y == 1, 1, 1:] += strength * X[y == 1, 1, :-1]
    return X, y
