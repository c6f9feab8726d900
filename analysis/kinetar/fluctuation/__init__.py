"""Motor fluctuations from gyroscopes in daily wear, after Hssayeni et al. 2019."""
