"""What is expected without a cluster: strata, trends, dispersion and batches."""
