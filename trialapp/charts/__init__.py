"""What each chart shows is computed once; Plotly draws it on screen, Matplotlib on paper."""
