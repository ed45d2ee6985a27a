"""Every sentence that a user reads. The code has the English, and ``ko.po`` the Korean."""
