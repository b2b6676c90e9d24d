"""The cheapest purchases after which no K failures break the demand."""
