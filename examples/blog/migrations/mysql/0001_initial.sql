-- skep migration, format 1
--   create user
--   create post
--   create tag
--   create comment
--   create login_attempt
--   create post_tags

-- Create tables
CREATE TABLE `user` (
  `id` BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  `name` VARCHAR(40) NOT NULL,
  `password_hash` VARCHAR(255) NOT NULL,
  `staff` BOOLEAN NOT NULL DEFAULT false,
  `name_folded` VARCHAR(40) NOT NULL,
  UNIQUE KEY `user_name_folded_key` (`name_folded`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 /*!80017 COLLATE=utf8mb4_0900_bin */ /*M! COLLATE=utf8mb4_nopad_bin */;
CREATE TABLE `post` (
  `id` BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  `title` VARCHAR(120) NOT NULL,
  `body` LONGTEXT NOT NULL,
  `cover` VARCHAR(255),
  `created_at` DATETIME(3) NOT NULL,
  `author_id` BIGINT NOT NULL,
  KEY `post_created_at_idx` (`created_at`),
  KEY `post_author_id_idx` (`author_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 /*!80017 COLLATE=utf8mb4_0900_bin */ /*M! COLLATE=utf8mb4_nopad_bin */;
CREATE TABLE `tag` (
  `name` VARCHAR(30) NOT NULL,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 /*!80017 COLLATE=utf8mb4_0900_bin */ /*M! COLLATE=utf8mb4_nopad_bin */;
CREATE TABLE `comment` (
  `id` BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  `body` LONGTEXT NOT NULL,
  `created_at` DATETIME(3) NOT NULL,
  `post_id` BIGINT NOT NULL,
  `author_id` BIGINT NOT NULL,
  KEY `comment_post_id_idx` (`post_id`),
  KEY `comment_author_id_idx` (`author_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 /*!80017 COLLATE=utf8mb4_0900_bin */ /*M! COLLATE=utf8mb4_nopad_bin */;
CREATE TABLE `login_attempt` (
  `id` BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY,
  `account` VARCHAR(64) NOT NULL,
  `address` VARCHAR(64) NOT NULL,
  `at` DATETIME(3) NOT NULL,
  KEY `login_attempt_account_idx` (`account`),
  KEY `login_attempt_address_idx` (`address`),
  KEY `login_attempt_at_idx` (`at`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 /*!80017 COLLATE=utf8mb4_0900_bin */ /*M! COLLATE=utf8mb4_nopad_bin */;
CREATE TABLE `post_tags` (
  `post_id` BIGINT NOT NULL,
  `tag_id` VARCHAR(30) NOT NULL,
  PRIMARY KEY (`post_id`, `tag_id`),
  KEY `post_tags_tag_id_idx` (`tag_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 /*!80017 COLLATE=utf8mb4_0900_bin */ /*M! COLLATE=utf8mb4_nopad_bin */;

-- Add foreign keys
ALTER TABLE `post` ADD CONSTRAINT `post_author_id_fkey` FOREIGN KEY (`author_id`) REFERENCES `user` (`id`) ON DELETE NO ACTION;
ALTER TABLE `comment` ADD CONSTRAINT `comment_post_id_fkey` FOREIGN KEY (`post_id`) REFERENCES `post` (`id`) ON DELETE CASCADE;
ALTER TABLE `comment` ADD CONSTRAINT `comment_author_id_fkey` FOREIGN KEY (`author_id`) REFERENCES `user` (`id`) ON DELETE CASCADE;
ALTER TABLE `post_tags` ADD CONSTRAINT `post_tags_post_id_fkey` FOREIGN KEY (`post_id`) REFERENCES `post` (`id`) ON DELETE CASCADE;
ALTER TABLE `post_tags` ADD CONSTRAINT `post_tags_tag_id_fkey` FOREIGN KEY (`tag_id`) REFERENCES `tag` (`name`) ON DELETE CASCADE;
