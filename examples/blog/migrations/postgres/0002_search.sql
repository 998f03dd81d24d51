-- skep migration, format 1
--   create post_search_v1

-- Create tables
CREATE TABLE "post_search_v1" (
  "word" varchar(40) COLLATE "C" NOT NULL,
  "document_id" bigint NOT NULL,
  "field" varchar(63) COLLATE "C" NOT NULL,
  "score" smallint NOT NULL,
  PRIMARY KEY ("word", "document_id", "field")
);
CREATE INDEX "post_search_v1_document_id_word_idx" ON "post_search_v1" ("document_id", "word");

-- Add foreign keys
ALTER TABLE "post_search_v1" ADD CONSTRAINT "post_search_v1_document_id_fkey" FOREIGN KEY ("document_id") REFERENCES "post" ("id") ON DELETE CASCADE; -- skep: {"op":"addForeignKey","table":"post_search_v1","column":"document_id","parent":{"table":"post","column":"id"}}
