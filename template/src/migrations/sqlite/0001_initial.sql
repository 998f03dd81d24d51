-- skep migration, format 1
--   create note

-- Create tables
CREATE TABLE "note" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "text" TEXT NOT NULL,
  "created_at" TEXT NOT NULL
);
