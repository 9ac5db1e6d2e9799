namespace bicert {}
