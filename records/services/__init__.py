"""Every change of state is one function here or in another app's services, in a transaction."""
