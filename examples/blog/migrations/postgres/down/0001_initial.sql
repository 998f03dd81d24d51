-- skep migration, format 1
--   drop user
--   drop post
--   drop tag
--   drop comment
--   drop login_attempt
--   drop post_tags
-- destroys: the table user
-- destroys: the table post
-- destroys: the table tag
-- destroys: the table comment
-- destroys: the table login_attempt
-- destroys: the table post_tags

-- Drop foreign keys that go, or that are in the way
ALTER TABLE "post" DROP CONSTRAINT "post_author_id_fkey";
ALTER TABLE "comment" DROP CONSTRAINT "comment_post_id_fkey";
ALTER TABLE "comment" DROP CONSTRAINT "comment_author_id_fkey";
ALTER TABLE "post_tags" DROP CONSTRAINT "post_tags_post_id_fkey";
ALTER TABLE "post_tags" DROP CONSTRAINT "post_tags_tag_id_fkey";

-- Drop tables, indexes and columns
DROP TABLE "user";
DROP TABLE "post";
DROP TABLE "tag";
DROP TABLE "comment";
DROP TABLE "login_attempt";
DROP TABLE "post_tags";
