"""What every layer needs: errors, the declaration of settings, and safe reading and writing."""
