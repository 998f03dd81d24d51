-- skep migration, format 1
--   create post_search_v1

-- Create tables
CREATE TABLE "post_search_v1" (
  "word" TEXT NOT NULL,
  "document_id" INTEGER NOT NULL REFERENCES "post" ("id") ON DELETE CASCADE,
  "field" TEXT NOT NULL,
  "score" INTEGER NOT NULL,
  PRIMARY KEY ("word", "document_id", "field")
);
CREATE INDEX "post_search_v1_document_id_word_idx" ON "post_search_v1" ("document_id", "word");
