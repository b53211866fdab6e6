"""The dialogue says what may be chosen and what each choice means: the menus, confirming, sleep and repeating."""
