"""Monte Carlo: plain draws, and importance sampling for rare failures."""
