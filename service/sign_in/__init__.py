"""Sign-in by OpenID Connect. Its libraries are loaded only where it is switched on."""
