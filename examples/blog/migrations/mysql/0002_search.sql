-- skep migration, format 1
--   create post_search_v1

-- Create tables
CREATE TABLE `post_search_v1` (
  `word` VARCHAR(40) NOT NULL,
  `document_id` BIGINT NOT NULL,
  `field` VARCHAR(63) NOT NULL,
  `score` SMALLINT NOT NULL,
  PRIMARY KEY (`word`, `document_id`, `field`),
  KEY `post_search_v1_document_id_word_idx` (`document_id`, `word`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 /*!80017 COLLATE=utf8mb4_0900_bin */ /*M! COLLATE=utf8mb4_nopad_bin */; -- skep: {"op":"createTable","table":"post_search_v1"}

-- Add foreign keys
ALTER TABLE `post_search_v1` ADD CONSTRAINT `post_search_v1_document_id_fkey` FOREIGN KEY (`document_id`) REFERENCES `post` (`id`) ON DELETE CASCADE; -- skep: {"op":"addForeignKey","table":"post_search_v1","column":"document_id","parent":{"table":"post","column":"id"},"definition":"`document_id` BIGINT NOT NULL"}
