-- skep migration, format 1
--   drop post_search_v1
-- destroys: the table post_search_v1

-- Drop foreign keys that go, or that are in the way
ALTER TABLE "post_search_v1" DROP CONSTRAINT "post_search_v1_document_id_fkey"; -- skep: {"op":"dropForeignKey","table":"post_search_v1","key":{"name":"post_search_v1_document_id_fkey","column":"document_id","table":"post","references":"id","onDelete":"cascade"}}

-- Drop tables, indexes and columns
DROP TABLE "post_search_v1"; -- skep: {"op":"dropTable","table":"post_search_v1"}
